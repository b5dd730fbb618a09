"""The words that all stages share: frames, surfaces, tone curves and progress."""
