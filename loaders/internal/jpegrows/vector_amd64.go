//go:build !noasm

package jpegrows

import "golang.org/x/sys/cpu"

// The renderer's vector language is out of a loader's reach, so these two loops are written by hand.

func idct(s *spectrum, out []uint8, stride int) {
	if !cpu.X86.HasAVX2 {
		portableIDCT(s, out, stride)
		return
	}
	out = out[:(blockSide-1)*stride+blockSide]
	idctAVX2(s, &out[0], stride)
}

func convert(pix, luma, cb, cr []uint8, shift int) {
	const lanes = 8
	if n := len(luma) / lanes * lanes; n > 0 && cpu.X86.HasAVX2 {
		convertAVX2(&pix[:4*n][0], &luma[0], &cb[:n>>shift][0], &cr[:n>>shift][0], n, shift)
		pix = pix[4*n:]
		luma = luma[n:]
		cb = cb[n>>shift:]
		cr = cr[n>>shift:]
	}
	portableConvert(pix, luma, cb, cr, shift)
}

//go:noescape
func idctAVX2(s *spectrum, out *uint8, stride int)

//go:noescape
func convertAVX2(pix, luma, cb, cr *uint8, n, shift int)
