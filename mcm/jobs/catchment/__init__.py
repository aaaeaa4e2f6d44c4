"""Map whose traffic it is: a select link analysis."""
