// Package cluster spreads the pixelflow renderer over several machines, which
// meet at a NATS server with JetStream.
//
// Each machine runs [ServeNode]. A program calls [Dial], and draws with one of two
// kinds of [Renderer]: one that splits each picture among the nodes, by the screen or by
// the geometry, and one that queues whole pictures. Either is a [pr.Renderer] like any
// other. [StartServer] runs a server, for those who have none.
//
// Nodes need no files. Geometry, textures and shaders reach them once, by the hash
// of their content. If a node dies or stalls, or the server restarts, the picture
// is drawn again by the nodes that remain. docs/cluster.md says when a cluster pays.
package cluster
