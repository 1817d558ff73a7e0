package main

import "github.com/reprise3d/reprise/apps/perfly/internal/cli"

// effectFlags defines the flags of the effects that the renderer has built in.
func (p *picture) effectFlags(f *cli.Flags) {
	var occlusion bool
	f.Bool(&occlusion, "occlusion", "dim light from all around where geometry blocks it, and let light bounce; on under the studio and the sun")
	f.Bool(&p.look.Bloom, "bloom", "let light that is too bright to show glare")
	p.checks = append(p.checks, func() error {
		if f.Given("occlusion") {
			p.look.Occlusion = &occlusion
		}
		return nil
	})
}
