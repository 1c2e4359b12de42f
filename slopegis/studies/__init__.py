"""The desk study: its file, its run, and its report."""
