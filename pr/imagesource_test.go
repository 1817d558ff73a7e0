package pr_test

import (
	"bytes"
	"image"
	"runtime"
	"testing"

	"github.com/reprise3d/reprise/pr"
)

// A stripes is an image whose bytes are the numbers of their rows.
type stripes struct {
	info   pr.ImageInfo
	opened int
}

func (s *stripes) Info() pr.ImageInfo { return s.info }

func (s *stripes) Open(int) pr.RowReader {
	s.opened++
	return func(pix []uint8, top, _ int) {
		for i := range pix {
			pix[i] = uint8(top + i/(4*s.info.Size.X))
		}
	}
}

func TestLazyTextureDecodesOnlyWhenRead(t *testing.T) {
	source := &stripes{info: pr.ImageInfo{Size: image.Pt(8, 2)}}
	texture, err := pr.NewLazyTexture(source, pr.Sampler{})
	if err != nil {
		t.Fatal(err)
	}
	if texture.IsTarget() || texture.Size() != source.info.Size || source.opened != 0 {
		t.Fatalf("target %v, size %v, opened %d times", texture.IsTarget(), texture.Size(), source.opened)
	}

	want := append(make([]uint8, 32), bytes.Repeat([]uint8{1}, 32)...)
	held := texture.Pix(pr.Stamp{})
	runtime.GC()
	if again := texture.Pix(pr.Stamp{}); !bytes.Equal(again, want) || source.opened != 1 {
		t.Errorf("opened %d times while its texels were held, giving %v", source.opened, again)
	}
	runtime.KeepAlive(held)

	runtime.GC()
	if again := texture.Pix(pr.Stamp{}); !bytes.Equal(again, want) || source.opened != 2 {
		t.Errorf("opened %d times after its texels were let go, giving %v", source.opened, again)
	}
}

func TestLazyTextureRefusesBadInfo(t *testing.T) {
	for _, info := range []pr.ImageInfo{{}, {Size: image.Pt(1, pr.MaxImageSize+1)}, {Size: image.Pt(1, 1), Dropped: -1}} {
		if _, err := pr.NewLazyTexture(&stripes{info: info}, pr.Sampler{}); err == nil {
			t.Errorf("%+v was accepted", info)
		}
	}
}
