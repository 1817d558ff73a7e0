package main

import (
	"encoding/binary"
	"fmt"
	"io/fs"
	"math"
	"testing/fstest"
)

// mountain returns a DTED file in memory: a volcano among hills, in the degree north-east of 46° N 122° W.
func mountain() (names []string, files fs.FS) {
	const posts, headersSize = 1201, 3428
	data := fmt.Appendf(nil, "%-*s", headersSize, "UHL11220000W0460000N00300030NA  U              12011201")
	for column := range posts {
		data = append(data, 0xaa, 0, 0, 0, 0, 0, 0, 0)
		for row := range posts {
			x, y := 0.064*float64(column-posts/2), 0.093*float64(row-posts/2) // kilometres from the middle
			height := 700 + 3300/(1+(x*x+y*y)/16)
			for size := 3.0; size > 0.1; size /= 2.1 { // ever smaller hills, each set turned from the last
				height += 110 * size * math.Sin(x/size+math.Sin(y/size)) * math.Cos(0.8*y/size)
				x, y = 0.6*x+0.8*y, 0.6*y-0.8*x
			}
			data = binary.BigEndian.AppendUint16(data, uint16(height))
		}
		data = append(data, 0, 0, 0, 0) // no checksum
	}
	return []string{"mountain.dt1"}, fstest.MapFS{"mountain.dt1": {Data: data}}
}
