"""From trips to flows. docs/method.md explains how.

To use it: `trips` and `graph` are the inputs, `router` turns them into a `mixture` of routings,
and `interface` says what the solver may ask of those. `decay` prepares trips that grow rarer with
travel time, and `local` is a routing with no routes.

To follow the search, start at `fastest`. It makes a `plan`, cuts the destinations along `cells`
into `groups`, and shares those among `threads` or `remote` workers. A group goes through
`large_cells`, `small_cells` and `ties`. The first two use `folding`, and all write into a
`builder`, which gives `routes`. `reduction` shrinks those to the watched junctions.

An argument `tick` is called often during long work, so that the run can be cancelled. It has
nothing to do with `ticks`, which are a graph's link costs.
"""
