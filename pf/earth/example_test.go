package earth_test

import (
	"fmt"
	"time"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
)

// A thousand kilometres from the origin, the ground has curved 79 km below the XY plane.
func ExampleFrame() {
	world := earth.NewFrame(earth.Place{Lat: 0, Lon: 0})
	point := world.Point(earth.Place{Lat: 0, Lon: 9})
	fmt.Printf("%.0f km east, %.0f km up\n", point[0]/1000, point[2]/1000)
	// Output: 998 km east, -79 km up
}

func ExampleNode() {
	world := earth.NewFrame(earth.Place{Lat: 46.85, Lon: -121.76})
	aircraft := world.NewNode(earth.Pose{Place: earth.Place{Lat: 47, Lon: -122, Height: 3000}, Heading: 180})
	channel := pf.NewChannel(pf.NewScene(aircraft))

	aircraft.SetPose(aircraft.Pose().Forward(1852)) // a nautical mile is about a minute of latitude
	world.SetView(channel, aircraft.Pose().Forward(-50))
	fmt.Println(aircraft.Pose().Place)
	// Output: 46.983349°N 122.000000°W 3000.0 m
}

func ExamplePlace_Sun() {
	greenwich := earth.Place{Lat: 51.48}
	azimuth, elevation := greenwich.Sun(time.Date(2024, time.June, 20, 12, 2, 0, 0, time.UTC))
	fmt.Printf("bearing %.0f°, %.0f° high\n", azimuth, elevation)
	// Output: bearing 180°, 62° high
}
