"""The effects that a view can leave out."""

EFFECTS = ("dual", "bokeh", "occlusion", "vignetting", "grain")
