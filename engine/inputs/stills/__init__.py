"""What every decoder hands back, and the work on pixels, colour and tags that they share."""
