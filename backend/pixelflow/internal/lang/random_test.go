package lang

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// grammar gives the forms of a float ($F), an int ($I), a truth value ($B), a vector ($V)
// and a statement ($S). Those before the first with a $ end the recursion.
var grammar = map[byte][]string{
	'F': {
		"u", "v", "a", "b", "k", "0.5", "3.0", "w.y",
		"($F + $F)", "($F - $F)", "($F * $F)", "($F / $F)", "($F % $F)", "(- $F)", "float($I)", "($B ? $F : $F)", "w[0 + $I]", "dot($V, $V)",
		"min($F, $F)", "max($F, $F)", "abs($F)", "floor($F)", "sqrt($F)", "sin($F)", "exp($F)", "log($F)", "pow($F, $F)", "atan2($F, $F)",
		"mix($F, $F, $F)", "smoothstep($F, $F, $F)", "dx($F)", "noise($V)", "firstOver($F % 9)",
	},
	'I': {"n", "2", "7", "int(v)", "($I + $I)", "($I * $I)", "($I / $I)", "($I % $I)", "($I ^ $I)", "($I << $I)", "($I >> $I)", "int($F)", "max($I, $I)"},
	'B': {"(u > 0)", "(v < k)", "($F < $F)", "($F >= $F)", "($I == $I)", "($B && $B)", "($B || $B)", "!$B"},
	'V': {"w", "w.zxy", "vec3($F, $F, $F)", "($V * $F)", "($V + $V)", "cross($V, $V)", "normalize($V)"},
	'S': {
		"a += u;", "n++;", "order(a, b);",
		"a = $F;", "b *= $F;", "n = $I;", "w = $V;", "w[0 + $I] = $F;", "{ $S $S }", "{ $S $S $S }", "if ($B) $S", "if ($B) $S else $S",
		"for (int i = 0; i < 3; i++) { $S if ($B) continue; $S }", "for (int i = 0; i < v; i++) { $S if ($B) break; $S }",
		"{ int left = k; while (left-- > 0 && $B) $S }", "if ($B && $B) { px_rc_co = $V; return; }", "{ fixed<12,4> q = $F; b = q; }",
	},
}

func expand(rng *rand.Rand, out *strings.Builder, form string, depth int) {
	for i := 0; i < len(form); i++ {
		if form[i] != '$' {
			out.WriteByte(form[i])
			continue
		}
		i++
		forms := grammar[form[i]]
		next := forms[rng.IntN(len(forms))]
		for depth <= 0 && strings.Contains(next, "$") {
			next = forms[rng.IntN(len(forms))]
		}
		expand(rng, out, next, depth-1)
	}
}

func randomProgram(seed uint64) string {
	var body strings.Builder
	expand(rand.New(rand.NewPCG(seed, 6)), &body, "$S\n$S\n$S\n$S", 4)
	return fmt.Sprintf(`%ssurface s(float k = 3) {
float u = px_shader_texcoord.x, v = px_shader_texcoord.y, a = 1, b = k; int n = 1; vec3 w = {u, v, 2};
%s
px_rc_co = w + vec3(a, b, n); }`, helpers, &body)
}

func TestRandomProgramsGiveTheSameBitsOnEveryTier(t *testing.T) {
	seeds := uint64(400)
	if testing.Short() {
		seeds = 40
	}
	for seed := range seeds {
		text := randomProgram(seed)
		want := run(t, vir.None, text)
		for _, tier := range []vir.Tier{vir.AVX512, vir.AVX2, vir.NEON} {
			if !tier.Supported() {
				continue
			}
			got := run(t, tier, text)
			for i := range 3 * pixelCount {
				a, b := got.color[i%3][i/3], want.color[i%3][i/3]
				if math.Float32bits(a) != math.Float32bits(b) && (!math.IsNaN(float64(a)) || !math.IsNaN(float64(b))) {
					t.Fatalf("seed %d, pixel %d: %v gives %v and the interpreter %v, for\n%s", seed, i/3, tier, a, b, text)
				}
			}
		}
	}
}
