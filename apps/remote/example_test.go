package remote_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/reprise3d/reprise/apps/remote"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
)

func ExampleDisplay_Run() {
	model, err := loaders.Load("town.glb")
	if err != nil {
		log.Fatal(err)
	}
	renderer, err := pixelflow.New(pixelflow.Config{Samples: 4})
	if err != nil {
		log.Fatal(err)
	}
	display := remote.New(remote.Config{Title: "Town"})
	url, err := display.Listen("localhost:8080", nil)
	if err != nil {
		log.Fatal(err)
	}
	defer display.Close()
	fmt.Println("Open", url)

	pipe := mp.NewPipe(renderer, mp.Config{})
	defer pipe.Close()
	spin := pf.NewDCS(model.Root)
	channel := pipe.NewChannel(pf.NewScene(spin))
	channel.EarthSky = &pf.EarthSky{}
	channel.Frame(spin.Bound())

	heading := 0.0
	err = display.Run(context.Background(), pipe, func(_ mp.Tick, in remote.Input) {
		heading += in.Drag[0] / 4
		spin.SetRot(heading, 0, 0)
	})
	if err != nil {
		log.Print(err)
	}
}

// A display can be one page of a program's own server.
func ExampleDisplay_ServeHTTP() {
	display := remote.New(remote.Config{})
	defer display.Close()
	routes := http.NewServeMux()
	routes.Handle("/view", display)
	fmt.Println("Open http://localhost:8080/view?token=" + display.Token())
	log.Print(http.ListenAndServe("localhost:8080", routes))
}

// Only a request that has the token gets the page.
func ExampleDisplay_Token() {
	display := remote.New(remote.Config{})
	defer display.Close()
	for _, query := range []string{"", "?token=" + display.Token()} {
		reply := httptest.NewRecorder()
		display.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "http://localhost/"+query, nil))
		fmt.Println(reply.Result().Status)
	}
	// Output:
	// 403 Forbidden
	// 200 OK
}
