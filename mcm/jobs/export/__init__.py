"""Pass a result on to other tools, as GMNS and OMX."""
