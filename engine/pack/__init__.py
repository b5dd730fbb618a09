"""From the estimated scene to the full-size picture and the Scene that is stored."""
