"""Find the queues that spill back."""
