package parcel

import (
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/occlusion"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/internal/parallel"
	"github.com/reprise3d/reprise/pr"
)

// scenery returns the blob of what s does to light. The client works that out, since it takes
// all of the scene, which no node need hold.
func (p *Packer) scenery(s *pr.Scenery) (*Blob, error) {
	blobs, err := pr.Cached[memo](s.Cache()).get(0, func() ([]*Blob, error) {
		volume, err := p.Resources.Bake(s, onAllCores)
		if err != nil {
			return nil, err
		}
		return []*Blob{plainBlob(p, sceneryKind, false, volume.Plain)}, nil
	})
	if err != nil {
		return nil, err
	}
	return blobs[0], nil
}

func openScenery(data []byte) (*pr.Scenery, error) {
	var plain occlusion.Plain
	if err := wire.Unmarshal(data, &plain, nil); err != nil {
		return nil, err
	}
	volume, err := plain.Volume()
	return resource.BakedScenery(volume), err
}

// onAllCores calls task for each number below n.
func onAllCores(n int, task func(i int)) { new(parallel.Loop).Run(n, turn(task)) }

type turn func(i int)

func (t turn) Turn(i int) { t(i) }
