//go:build !amd64 || noasm

package jpegrows

func idct(s *spectrum, out []uint8, stride int) { portableIDCT(s, out, stride) }

func convert(pix, luma, cb, cr []uint8, shift int) { portableConvert(pix, luma, cb, cr, shift) }
