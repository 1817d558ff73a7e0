package vmath

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir"

// LeastAlpha keeps a division by alpha finite.
const LeastAlpha = 1e-6

// EncodePixel returns a premultiplied linear colour, from 0 to 1, as a word of a frame: sRGB
// with straight alpha, and red in the low byte.
func EncodePixel(rgb Vec3, alpha vir.F) vir.I {
	b := alpha.Builder()
	if a, ok := alpha.Const(); !ok || a != 1 {
		rgb = rgb.Scale(b.F(1).Div(alpha.Max(b.F(LeastAlpha)))).Map(Saturate)
	}
	word := alpha.Mul(b.F(255)).RoundInt().Shl(24)
	for i, channel := range rgb {
		word = word.Or(encodeSRGB(channel).Shl(8 * i))
	}
	return word
}

// DecodePixel returns the linear colour of a word of a frame. It is not premultiplied.
func DecodePixel(word vir.I) (rgb Vec3, alpha vir.F) {
	b := word.Builder()
	channel := func(i int) vir.F { return word.Shr(8 * i).And(b.I(255)).Float().Mul(b.F(1.0 / 255)) }
	return Vec3{channel(0), channel(1), channel(2)}.Map(DecodeSRGB), channel(3)
}

// encodeSRGB returns the byte for x, which lies from 0 to 1. The curve is a
// minimax polynomial in the square root, good to 0.09 of a step.
func encodeSRGB(x vir.F) vir.I {
	b := x.Builder()
	curve := Polynomial(x.Mul(x.RsqrtFast()), 131.91657, -414.0408, 518.0556, -357.69808, 387.0773, -10.227935)
	return x.Gt(b.F(0.0031308)).Select(curve, x.Mul(b.F(12.92*255))).RoundInt()
}

// DecodeSRGB returns the linear value for x, which lies from 0 to 1. Above its straight
// foot the curve is t^2.4, where t = (x + 0.055) / 1.055. That is t² times t^0.4, and a
// polynomial in the square root of t gives the second factor to 2 parts in 10,000.
func DecodeSRGB(x vir.F) vir.F {
	b := x.Builder()
	t := x.Max(b.F(0)).MulAdd(b.F(1/1.055), b.F(0.055/1.055))
	rest := Polynomial(t.Sqrt(), -0.08776722, 0.321751, -0.5381215, 1.25982698, 0.04425236)
	return x.Gt(b.F(0.04045)).Select(t.Mul(t).Mul(rest), x.Mul(b.F(1/12.92)))
}

// Polynomial evaluates one by Horner's rule. The highest power's coefficient comes first.
func Polynomial(x vir.F, coefficients ...float32) vir.F {
	b := x.Builder()
	sum := b.F(coefficients[0])
	for _, k := range coefficients[1:] {
		sum = sum.MulAdd(x, b.F(k))
	}
	return sum
}
