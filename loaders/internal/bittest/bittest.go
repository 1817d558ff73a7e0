// Package bittest writes streams of bits, from which tests make compressed files.
package bittest

// A Writer packs numbers into bytes, from the low bit.
type Writer struct {
	// Data is what has been written. Its last byte is padded with zeros.
	Data  []byte
	count int // of bits
}

// Put appends the low n bits of value.
func (w *Writer) Put(n, value int) {
	for bit := range n {
		if w.count%8 == 0 {
			w.Data = append(w.Data, 0)
		}
		w.Data[w.count/8] |= byte(value>>bit&1) << (w.count % 8)
		w.count++
	}
}
