package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"image"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// -cluster local runs this program again as its nodes.
func init() {
	if len(os.Args) > 1 && os.Args[1] == "node" {
		os.Exit(run(context.Background(), os.Args[1:], os.Stdout, os.Stderr))
	}
}

func clusterCommand(t *testing.T, want int, line string, more ...string) (stderr string) {
	t.Helper()
	var out bytes.Buffer
	if got := run(t.Context(), append(strings.Fields(line), more...), io.Discard, &out); got != want {
		t.Fatalf("%s: status %d, want %d\n%s", line, got, want, &out)
	}
	return out.String()
}

func checkWithinRounding(t *testing.T, name, wantName string) {
	t.Helper()
	read := func(name string) image.Image {
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		img, err := png.Decode(bytes.NewReader(data))
		if err != nil {
			t.Fatal(err)
		}
		return img
	}
	got, want := read(name), read(wantName)
	for y := range want.Bounds().Dy() {
		for x := range want.Bounds().Dx() {
			r, g, b, _ := got.At(x, y).RGBA()
			wr, wg, wb, _ := want.At(x, y).RGBA()
			if max(max(r, wr)-min(r, wr), max(g, wg)-min(g, wg), max(b, wb)-min(b, wb)) > 0x101 {
				t.Fatalf("%s: pixel (%d, %d) is %v, want %v", name, x, y, got.At(x, y), want.At(x, y))
			}
		}
	}
}

func TestLocalClusterDrawsOneFrameOrMany(t *testing.T) {
	t.Chdir(t.TempDir())
	const rows, render = 7, "render -size 160x90 -shadow-size 128 "
	path := "eye_x,eye_y,eye_z,at_x,at_y,at_z\n"
	for i := range rows {
		path += fmt.Sprintf("%d,-20,10,0,0,0\n", 5*i)
	}
	if err := os.WriteFile("path.csv", []byte(path), 0o600); err != nil {
		t.Fatal(err)
	}
	for name, flags := range map[string]string{"alone": "", "shared": " -cluster local -nodes 2"} {
		clusterCommand(t, 0, render+"-o "+name+".png"+flags)
		clusterCommand(t, 0, render+"-path path.csv -step 0.5 -o "+name+"%d.png"+flags)
	}
	checkWithinRounding(t, "shared.png", "alone.png")
	for i := range rows {
		checkWithinRounding(t, fmt.Sprintf("shared%d.png", i), fmt.Sprintf("alone%d.png", i))
	}
	if names, _ := filepath.Glob("shared*"); len(names) != rows+1 {
		t.Errorf("the files are %v", names)
	}
}

func TestServeAndNode(t *testing.T) {
	t.Setenv(tokenVariable, "sesame")
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	out, in := io.Pipe()
	statuses := make(chan int, 2)
	go func() {
		defer in.Close()
		statuses <- run(ctx, []string{"serve", "-listen", "127.0.0.1:0"}, in, io.Discard)
	}()
	url, err := bufio.NewReader(out).ReadString('\n')
	if url = strings.TrimSpace(url); err != nil {
		t.Fatal(err)
	}
	go func() { statuses <- run(ctx, []string{"node", "-cluster", url}, io.Discard, io.Discard) }()
	clusterCommand(t, 0, "bench -frames 2 -size 64x64 -shadow-size 64 -nodes 1 -cluster", url)

	t.Setenv(tokenVariable, "barley")
	if said := clusterCommand(t, 1, "bench -cluster", url); !strings.Contains(said, "Authorization") {
		t.Errorf("with the wrong token it said %q", said)
	}
	if stop(); <-statuses+<-statuses != 0 {
		t.Error("an interrupt is not a failure")
	}
}

func TestClusterUsage(t *testing.T) {
	for _, line := range []string{"node", "node -cluster local", "bench -nodes 2", "serve -tls-cert alone.pem"} {
		clusterCommand(t, 2, line)
	}
}
