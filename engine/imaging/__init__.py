"""Small operations on arrays, which know nothing of scenes."""
