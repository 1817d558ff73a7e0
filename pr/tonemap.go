package pr

// The filmic tone maps. Both change every colour, where [NeutralToneMap] keeps all but the
// brightest.
const (
	// AgXToneMap is Blender's. It is soft, holds detail to 4 stops above white, and takes
	// bright colours to white without changing their hue.
	AgXToneMap = NeutralToneMap + 1 + iota
	// ACESToneMap is that of the Academy Color Encoding System, with more contrast. It is as
	// bright as in three.js and the Khronos viewer.
	ACESToneMap
)
