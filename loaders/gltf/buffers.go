package gltf

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/reprise3d/reprise/loaders/internal/meshopt"
)

// once returns cache[i], calling build for it the first time.
func once[T any](cache map[int]T, what string, i int, build func() (T, error)) (T, error) {
	v, ok := cache[i]
	if ok {
		return v, nil
	}
	v, err := build()
	if err == nil {
		cache[i] = v
	}
	return v, within(what, i, err)
}

// dataURI returns the bytes in a data URI, and whether uri is one.
func dataURI(uri string) (data []byte, ok bool, err error) {
	if !strings.HasPrefix(uri, "data:") {
		return nil, false, nil
	}
	kind, payload, _ := strings.Cut(uri, ",")
	payload, err = url.PathUnescape(payload)
	if err == nil && strings.HasSuffix(kind, ";base64") {
		data, err = base64.RawStdEncoding.DecodeString(strings.TrimRight(payload, "=\r\n"))
	} else {
		data = []byte(payload)
	}
	if err != nil {
		err = fmt.Errorf("bad data URI: %w", err)
	}
	return data, true, err
}

func (d *decoder) buffer(i int) ([]byte, error) {
	b, err := item(d.Buffers, i, "buffer")
	if err != nil {
		return nil, err
	}
	return once(d.buffers, "buffer", i, func() ([]byte, error) {
		data, embedded, err := dataURI(b.URI)
		switch {
		case err != nil:
			return nil, err
		case b.URI == "" && d.bin == nil:
			return nil, errors.New("it has no URI, and the file has no binary chunk")
		case b.URI == "":
			data = d.bin
		case !embedded:
			side, err := d.file.Open(b.URI)
			if err != nil {
				return nil, err
			}
			data = side.Data
			if !d.sides[side.Name] {
				d.sides[side.Name] = true
				d.earn(side.StoredSize())
			}
			if err := d.spend(len(data), 1); err != nil {
				return nil, err
			}
		}
		if len(data) < b.ByteLength {
			return nil, fmt.Errorf("it is cut short: it has %d of its %d bytes", len(data), b.ByteLength)
		}
		return data, nil
	})
}

func (d *decoder) slice(buffer, offset, length int) ([]byte, error) {
	data, err := d.buffer(buffer)
	if err != nil {
		return nil, err
	}
	if offset < 0 || length < 0 || offset > len(data) || length > len(data)-offset {
		return nil, fmt.Errorf("%d bytes from byte %d do not fit in the %d of buffer %d", length, offset, len(data), buffer)
	}
	return data[offset:][:length], nil
}

// view returns the bytes of a buffer view, decompressed.
func (d *decoder) view(i int) ([]byte, error) {
	v, err := item(d.BufferViews, i, "buffer view")
	if err != nil {
		return nil, err
	}
	return once(d.views, "buffer view", i, func() ([]byte, error) {
		p := cmp.Or(v.Extensions.EXT, v.Extensions.KHR)
		if p == nil {
			return d.slice(v.Buffer, v.ByteOffset, v.ByteLength)
		}
		packed, err := d.slice(p.Buffer, p.ByteOffset, p.ByteLength)
		err = cmp.Or(err, d.spend(p.Count, p.ByteStride))
		if err != nil {
			return nil, err
		}
		return meshopt.Decode(packed, p.Count, p.ByteStride, p.Mode, p.Filter)
	})
}
