package pf

import (
	"fmt"

	"github.com/reprise3d/reprise/pr"
)

// A setMistake is what is wrong with one of a leaf's GeoSets. CULL warns of it.
type setMistake struct {
	message string
	// needsShader says that it is no mistake if the global state supplies a shader.
	needsShader bool
}

// checkSet gives r the mistake in one of its GeoSets, if there is one.
func (r *record) checkSet(set *pr.GeoSet, shape *shapeFacts, look *stateFacts) {
	shape.mu.Lock()
	defer shape.mu.Unlock()
	if shape.checkedWith != look {
		shape.checkedWith, shape.mistake = look, ""
		if err := set.Check(); err != nil {
			shape.mistake = err.Error()
		}
	}
	if shape.mistake != "" {
		r.mistaken = true
		r.rarities().mistake = setMistake{shape.mistake, look.hasParams && !look.hasShader}
	}
}

// warnOfSet warns of the mistake that r has.
func (c *culler) warnOfSet(r *record) {
	m := &r.detail.rare.mistake
	if !m.needsShader || !stateFactsOf(c.State.Resolve(nil)).hasShader {
		c.Warn(m.message)
	}
}

// warnOfView warns of mistakes in the channel's own shaders, and in those of its lights.
func (c *culler) warnOfView() {
	if c.warner.logger == nil {
		return
	}
	c.warnOfEffect("the channel's Atmosphere", c.View.Atmosphere)
	c.warnOfEffect("the channel's Image", c.View.Image)
	for i := range c.View.Lights {
		l := &c.View.Lights[i]
		c.warnOfEffect("a light", pr.Effect{Shader: l.Shader, Params: l.Params})
	}
	for _, state := range [...]*pr.GeoState{c.pass.channel.Global, c.pass.channel.Override} {
		if facts := stateFactsOf(state); facts.hasShader {
			c.warnOfEffect("the channel's state", facts.effect)
		}
	}
}

func (c *culler) warnOfEffect(owner string, e pr.Effect) {
	if err := e.Check(); err != nil {
		c.Warn(fmt.Sprintf("%s: %v", owner, err))
	}
}
