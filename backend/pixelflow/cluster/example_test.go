package cluster_test

import (
	"context"
	"fmt"
	"log"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster"
	"github.com/reprise3d/reprise/pr"
)

// The server and the nodes would usually be on other machines.
func Example() {
	if err := drawTriangle(); err != nil {
		log.Fatal(err)
	}
	// Output: [east west] drew {255 255 255 255}
}

func drawTriangle() error {
	server, err := cluster.StartServer(cluster.ServerConfig{})
	if err != nil {
		return err
	}
	defer server.Close()
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	for _, name := range []string{"east", "west"} {
		go func() {
			if err := cluster.ServeNode(ctx, cluster.NodeConfig{URL: server.URL(), Name: name}); err != nil {
				log.Print(err)
			}
		}()
	}

	c, err := cluster.Dial(ctx, cluster.Config{URL: server.URL(), Nodes: 2})
	if err != nil {
		return err
	}
	defer c.Close()
	renderer, err := c.NewRenderer(pixelflow.Config{Samples: 4})
	if err != nil {
		return err
	}

	triangle, err := pr.NewGeoSet(pr.Geometry{Coords: []mgl32.Vec3{{-1, 0, -1}, {1, 0, -1}, {0, 0, 1}}}, nil)
	if err != nil {
		return err
	}
	list := pr.DispList{View: pr.View{
		Camera:  pr.LookAt(mgl64.Vec3{0, -3, 0}, mgl64.Vec3{}, pr.Perspective(45, 1, 1, 10)),
		Ambient: mgl32.Vec3{1, 1, 1},
	}}
	list.Add(pr.Item{GeoSet: triangle})
	frame := pr.NewFrame(100, 100, 0)
	if _, err := list.Draw(renderer, frame); err != nil {
		return err
	}
	fmt.Println(c.Nodes(), "drew", frame.At(50, 50))
	return nil
}
