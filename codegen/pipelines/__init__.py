"""What a stage is, how stages are chosen, and how they are wired into a pipeline."""
