"""What is kept on disk and in memory: uploads, readings and results, and files written whole."""
