"""The fsdash product: reading files, jobs, figures, the page and the command line."""
