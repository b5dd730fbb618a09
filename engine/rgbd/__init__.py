"""From one sharp picture and its depth map to a Scene."""
