"""The format's limits. They bound what a file can make a reader allocate."""

MIN_SLICES = 2
MAX_SLICES = 2_000
MAX_PIXELS = 250_000_000  # of the picture
MAX_SIDE = 65_500  # pixels: the most that libjpeg takes
MAX_GRID_PIXELS = 4_194_304
MAX_DEPTH = 10_000  # slices, either side of slice 0
MAX_RADIUS = 1_024  # grid pixels
MAX_CATS_EYE = 0.9  # at 1 the pupil would close in the frame's corner
MAX_RESPONSE_ENTRIES = 4_096
MAX_GRAIN_ENTRIES = 256
MAX_GRAIN = 0.25  # of white
MAX_GRAIN_SIZE = 2  # picture pixels
MAX_APERTURE = 32  # times the one shot: beyond this even a phone's picture is one even blur
MAX_HIGHLIGHTS = 16
MAX_TILT = 10_000  # slices over the picture's width or height
VIEW_BLADES = (0, 5, 6, 7, 8, 9)
MAX_METADATA_BYTES = 4 << 20  # for each of sources, exif, icc_profile and thumbnail
MAX_THUMBNAIL_SIDE = 1_024  # pixels
MAX_FILE_BYTES = 2 << 30  # room for the largest picture at 16 bits, even if it does not compress
MAX_CHUNK_BYTES = 64 << 20  # once inflated
MAX_STRUCTURES = 100_000  # HDF5 messages, nodes and chunks: keeps the walk to about a second
