package lang

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

const pixelCount = 2 * vir.MaxLanes

// A bench runs a surface function over some pixels, which differ in px_shader_texcoord.
type bench struct {
	uv     [2][pixelCount]float32
	color  [3][pixelCount]float32
	params [maxArray]float32
}

func compileText(text string) (*Program, error) {
	return Compile(&syntax.Source{Name: "test.pfman", Text: text}, nil)
}

// build writes the kernel for a program's last function.
func build(tier vir.Tier, p *Program) (*vir.Kernel, error) {
	b := vir.NewBuilder(tier, vir.Options{Exact: true})
	s, at := vmath.Struct[bench](b.Arg())
	l, host := New(b, p.Entries[len(p.Entries)-1], Shape{}), &Host{}
	host.Param = func(p *Param) (values []Dual, varying bool) {
		for i := range p.Size {
			values = append(values, Dual{V: at(&s.params[(p.Offset+i)%maxArray]).Const().SplatF()})
		}
		return values, false
	}
	l.Hoist(host)
	var err error
	b.For(b.S(0), b.S(pixelCount), b.Lanes(), func(i vir.S) {
		host.Input = func(name string) []Dual {
			if name != "px_shader_texcoord" {
				return nil
			}
			return []Dual{{vmath.Word(at(&s.uv[0]), i).LoadF(), b.F(1), b.F(0)}, {vmath.Word(at(&s.uv[1]), i).LoadF(), b.F(0), b.F(1)}}
		}
		var out map[string][]Dual
		out, err = l.Run(host)
		for k, v := range out["px_rc_co"] {
			vmath.Word(at(&s.color[k]), i).StoreF(v.V)
		}
	})
	if err != nil {
		return nil, err
	}
	return b.Compile()
}

// run returns the colours that a program gives where u runs from -4 in quarters, and v from 0.
func run(t *testing.T, tier vir.Tier, text string) *bench {
	t.Helper()
	p, err := compileText(text)
	if err != nil {
		t.Fatalf("%v\nin\n%s", err, text)
	}
	k, err := build(tier, p)
	if err != nil {
		t.Fatalf("%v\nin\n%s", err, text)
	}
	s := new(bench)
	for _, param := range p.Entries[len(p.Entries)-1].Settable {
		param.Fill(s.params[param.Offset:], nil)
	}
	for i := range pixelCount {
		s.uv[0][i], s.uv[1][i] = float32(i%33)/4-4, float32(i%7)
	}
	k.Run(unsafe.Pointer(s), new(vir.Scratch))
	return s
}

const helpers = `
const float half = 0.5;
void order(inout float a, inout float b) { if (a > b) { float t = a; a = b; b = t; } }
void split(float x, output float whole, output float part) { whole = floor(x); part = x - whole; }
float firstOver(float limit, float by = 1.5) { for (float x = 0; ; x += by) if (x > limit) return x; return -1; }
float total(float list[]) { float s = 0; for (int i = 0; i < size_of(list); i++) s += list[i]; return s; }
`

func TestProgramsAgreeWithGo(t *testing.T) {
	when := func(c bool, a, b float64) float64 { return map[bool]float64{true: a, false: b}[c] }
	for body, want := range map[string]func(u, v float64) float64{
		"r = u * k + v / 4 - half;":                                    func(u, v float64) float64 { return 3*u + v/4 - 0.5 },
		"r = u % 1.5;":                                                 func(u, _ float64) float64 { return u - 1.5*math.Floor(u/1.5) },
		"r = int(u) / 2 + int(u) % 3 + 7 / int(v);":                    func(u, v float64) float64 { return float64(int(u)/2+int(u)%3) + when(v == 0, 0, math.Trunc(7/v)) },
		"r = (int(v) << 3 | 5) ^ int(v) >> 1 & ~0;":                    func(_, v float64) float64 { return float64((int(v)<<3 | 5) ^ (int(v) >> 1)) },
		"if (u > 0 && v < 3) r = 1; else if (!(u > -2)) r = 2;":        func(u, v float64) float64 { return when(u > 0 && v < 3, 1, when(u <= -2, 2, 0)) },
		"r = u > 0 || (v += 10) > 12 ? v : -v;":                        func(u, v float64) float64 { return when(u > 0, v, when(v > 2, v+10, -v-10)) },
		"while (v > 0) { r += v--; }":                                  func(_, v float64) float64 { return v * (v + 1) / 2 },
		"for (int i = 0; i < 9; i++) { if (i >= v) break; r += 2; }":   func(_, v float64) float64 { return 2 * v },
		"for (int i = 0; i < v; i++) { if (i & 1) continue; r++; }":    func(_, v float64) float64 { return math.Ceil(v / 2) },
		"for (int i = 0; i < k; i++) for (int j = 0; j < v; j++) r++;": func(_, v float64) float64 { return 3 * v },
		"px_rc_co = 5; if (u < 0) return; r = 6;":                      func(u, _ float64) float64 { return when(u < 0, 5, 6) },
		"order(u, v); r = 10 * u + v;":                                 func(u, v float64) float64 { return 10*min(u, v) + max(u, v) },
		"vec2 p; split(u, p.y, p.x); r = p.x;":                         func(u, _ float64) float64 { return u - math.Floor(u) },
		"r = firstOver(v);":                                            func(_, v float64) float64 { return 1.5 * (math.Floor(v/1.5) + 1) },
		"float a[3] = {10, 20, 30}; r = a[u];":                         func(u, _ float64) float64 { return 10 + 10*min(max(math.Trunc(u), 0), 2) },
		"float a[2][2]; a[v][1] = 4; a += 1; r = total(a[0]);":         func(_, v float64) float64 { return when(v == 0, 6, 2) },
		"vec4 c = vec4(u, vec2(v), 1).wzyx; r = dot(c.ra, c.gb);":      func(u, v float64) float64 { return v + u*v },
		"fixed<4,1> f = u * 1.1 + v; r = f;":                           func(u, v float64) float64 { return min(max(math.RoundToEven(2*(u*1.1+v)), -8), 7) / 2 },
		"unit vec2 n = {3, 4 * v}; r = n.x;":                           func(_, v float64) float64 { return 3 / math.Hypot(3, 4*v) },
		"r = sin(u) + pow(v, 1.5) + atan2(u, 2) + exp(u) / 9;":         func(u, v float64) float64 { return math.Sin(u) + math.Pow(v, 1.5) + math.Atan2(u, 2) + math.Exp(u)/9 },
		"r = smoothstep(0, 4, v) + clamp(u, 0, 1) + sign(u);": func(u, v float64) float64 {
			s := min(v/4, 1)
			return s*s*(3-2*s) + min(max(u, 0), 1) + when(u == 0, 0, math.Copysign(1, u))
		},
		"r = dx(sin(u) * u) + dy(u * v * v);":                   func(u, v float64) float64 { return math.Cos(u)*u + math.Sin(u) + 2*u*v },
		"r = 1; for (int i = 0; i < v; i++) r *= u; r = dx(r);": func(u, v float64) float64 { return when(v == 0, 0, v*math.Pow(u, v-1)) },
	} {
		text := helpers + "surface s(float k = 3) { float u = px_shader_texcoord.x, v = px_shader_texcoord.y, r; " + body + " px_rc_co = r; }"
		got := run(t, vir.Best(), text)
		for i, r := range got.color[0] {
			u, v := float64(got.uv[0][i]), float64(got.uv[1][i])
			if w := want(u, v); !(math.Abs(float64(r)-w) <= 1e-4*(1+math.Abs(w))) {
				t.Errorf("%s\ngives %v at u = %v, v = %v; want %v", body, r, u, v, w)
				break
			}
		}
	}
}

func TestEndlessLoopsEnd(t *testing.T) {
	got := run(t, vir.Best(), `surface s() { float n = px_shader_texcoord.y; while (true) for (;;) while (n >= 0) n++; px_rc_co = n; }`)
	if n := got.color[0][0]; n < 1000 || n > pixelFuel {
		t.Errorf("the loop ran %v times", n)
	}
}

func listing(t *testing.T, text string) string {
	t.Helper()
	p, err := compileText(text)
	if err != nil {
		t.Fatal(err)
	}
	k, err := build(vir.None, p)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ToLower(k.String())
}

func TestWorkIsNotRepeated(t *testing.T) {
	plain := listing(t, `surface s() { float r = sqrt(px_shader_texcoord.x); px_rc_co = r + r + 6; }`)
	wasteful := listing(t, `surface s() { float u = px_shader_texcoord.x, unused = exp(u); if (1 > 2) u = log(u); px_rc_co = sqrt(u) + sqrt(u * 1) + 2 * sqrt(9); }`)
	if strings.Count(plain, "\n") != strings.Count(wasteful, "\n") {
		t.Errorf("constants, dead code and common expressions remain in\n%s\nwhich should be as short as\n%s", wasteful, plain)
	}

	code := listing(t, `surface s(float k = 2) { float r = k; for (int i = 0; i < k; i++) r = sqrt(r); px_rc_co = px_shader_texcoord.x * r * sqrt(k + 1); }`)
	if strings.Count(code, "sqrt") != 2 || strings.LastIndex(code, "sqrt") > strings.LastIndex(code, "loop") {
		t.Errorf("uniform work is inside the loop over pixels:\n%s", code)
	}
}

func TestErrorsGiveThePlace(t *testing.T) {
	_, err := compileText("surface a() {\n\tpx_rc_co = 1 +;\n}\nsurface b() { é }")
	var e *syntax.Error
	if !errors.As(err, &e) || e.Error() != "test.pfman:4:15: unexpected character 'é'\nsurface b() { é }\n              ^" {
		t.Errorf("got %v", err)
	}
	_, err = compileText("surface a() {\n\tpx_rc_co = 1 +;\n}\nsurface b() { if }")
	if want := "test.pfman:2:16: expected a value, but found \";\"\n\tpx_rc_co = 1 +;\n\t              ^\ntest.pfman:4:18: "; !strings.HasPrefix(fmt.Sprint(err), want) {
		t.Errorf("got\n%v\nwant both mistakes, starting\n%s", err, want)
	}

	var doubling strings.Builder
	doubling.WriteString("float f0(float x) { return sin(x); }")
	for i := range 40 {
		fmt.Fprintf(&doubling, "float f%d(float x) { return f%d(f%[2]d(x)); }", i+1, i)
	}
	for text, want := range map[string]string{
		"surface s() { px_rc_co = x; }":                                  "1:26: x is not declared",
		"surface s() { px_rc_co = vec2(1); }":                            "this is float[2], but float[3] is needed",
		"surface s() { px_rc_co[3] = 1; }":                               "out of range",
		"surface s() { px_time = 1; }":                                   "px_time cannot be assigned to",
		"surface s() { uniform float k = px_pixel.x; }":                  "k is uniform, but its value varies",
		"surface s() { uniform float k; if (px_pixel.x > 1) k = 2; }":    "whether it is assigned, varies",
		"light l() { illuminance() {} }":                                 "illuminance is for surfaces",
		"light l() { px_rc_co = 1; }":                                    "not available here in a light",
		"surface s() { break; }":                                         "no loop to leave",
		"surface s() { px_rc_co = mix(vec2(1), vec3(1), 1); }":           "1:26: float[3] and float[2] do not go together",
		"float f(float x) { return f(x); }":                              "calls itself",
		"float f(float x) { }":                                           "ends without returning",
		"surface s() { float a[100000]; }":                               "1024 elements",
		"surface s() {} surface s() {}":                                  "already defined",
		"#include \"x\"":                                                 "cannot include",
		"/* no end":                                                      "never ends",
		"surface s() { px_rc_co = " + strings.Repeat("(", 1e5):           "nested more than",
		"surface s() { px_rc_co = 1" + strings.Repeat("+1", 1e5) + "; }": "nested more than",
		strings.Repeat(" ", syntax.MaxSource+1):                          "more than 1048576 bytes",
		doubling.String():                                                "too large",
	} {
		if _, err := compileText(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: got %.200v, want %q", text, err, want)
		}
	}
}

var samples = []string{
	helpers + `surface s(Color c = {1, 0, 0}, texture t) { illuminance() px_rc_co += c * px_rc_cl * texture(t, px_shader_texcoord).r * firstOver(noise(px_position)); }`,
	`primitive p(Point vertex[], interpolation_data interp_data[], inout varying fixed<32,16> px_shader_z) { if (linear_expr(1, 2, 3) > 0) interpolation { case PXlinear: interpolator_return interp_data[0]; default: break; } }`,
	`primitive q(vec3 vertex, float n = 2) { if (n > 0) q(vertex * 2, n - 1); else triangle({vertex, vertex.yzx, -vertex}); }`,
	`interpolator i(interpolation_data interp_data; uniform float k) { return interp_data * k; } image w() { px_rc_co = frame(px_pixel / px_size).rgb; }`,
	`surface s() { int a[4]; float u = px_shader_texcoord.x; while (u < 9) { a[u++] += 0x1f >> 2; if (a[1] > 3) continue; } px_rc_co = a[2] ? dx(u) : .5e1; }`,
}

func TestEveryCutOfAProgram(t *testing.T) {
	for _, text := range samples {
		if _, err := compileText(text); err != nil {
			t.Fatal(err)
		}
		for n := range len(text) {
			compileAndRun(t, text[:n])
		}
	}
}

// compileAndRun fails if text is refused with anything but a place, and runs any surface.
func compileAndRun(t *testing.T, text string) {
	p, err := compileText(text)
	if err == nil && len(p.Entries) > 0 && p.Entries[len(p.Entries)-1].Kind == syntax.Surface {
		var k *vir.Kernel
		if k, err = build(vir.Best(), p); err == nil {
			k.Run(unsafe.Pointer(new(bench)), new(vir.Scratch))
		}
	}
	if e := new(*syntax.Error); err != nil && !errors.As(err, e) {
		t.Fatalf("%q: %v has no place", text, err)
	}
}

func FuzzCompile(f *testing.F) {
	for _, text := range samples {
		f.Add(text)
	}
	for seed := range uint64(3) {
		f.Add(randomProgram(seed))
	}
	f.Fuzz(compileAndRun)
}
