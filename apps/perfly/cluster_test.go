package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func checkWithinRounding(t *testing.T, name, wantName string) {
	t.Helper()
	if n := differing(readPNG(t, name), readPNG(t, wantName), 1); n > 0 {
		t.Fatalf("%d pixels of %s differ from %s", n, name, wantName)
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
	for name, flags := range map[string]string{"alone": "", "shared": " -cluster local -nodes 2", "cut": " -cluster local -split geometry"} {
		perfly(t, 0, render+"-o "+name+".png"+flags)
		perfly(t, 0, render+"-path path.csv -step 0.5 -o "+name+"%d.png"+flags)
	}
	endings := []string{".png"}
	for i := range rows {
		endings = append(endings, fmt.Sprint(i, ".png"))
	}
	for _, ending := range endings {
		checkWithinRounding(t, "cut"+ending, "alone"+ending)
		if !bytes.Equal(read(t, "shared"+ending), read(t, "alone"+ending)) {
			t.Errorf("shared%s is not the same bytes as one process's", ending)
		}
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
	var got timings
	err = json.Unmarshal([]byte(perfly(t, 0, "bench -json -frames 2 -size 64x64 -shadow-size 64 -nodes 1 -cluster", url)), &got)
	if pixels := int64(64 * 64); err != nil || got.NodeBytes < 3*pixels || got.NodeBytes > 4*pixels {
		t.Errorf("a frame took %d bytes, want a little over three a pixel: %v", got.NodeBytes, err)
	}

	t.Setenv(tokenVariable, "barley")
	if said := perfly(t, 1, "bench -cluster", url); !strings.Contains(said, "Authorization") {
		t.Errorf("with the wrong token it said %q", said)
	}
	if stop(); <-statuses+<-statuses != 0 {
		t.Error("an interrupt is not a failure")
	}
}

func TestClusterUsage(t *testing.T) {
	for _, line := range []string{"node", "node -cluster local", "bench -nodes 2", "bench -split screen", "serve -tls-cert alone.pem"} {
		perfly(t, 2, line)
	}
}
