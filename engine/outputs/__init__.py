"""From a rendered view to a picture file."""
