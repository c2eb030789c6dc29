"""What the model needs and is not about: files, tables for display, frames, times and processes."""
