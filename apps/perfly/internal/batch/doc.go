// Package batch is the renderer behind the Python package: many copies of a scene, which
// another process builds, poses and draws by requests.
//
// # Protocol
//
// Messages are lines of JSON. The server starts with {"protocol":1}; the number changes
// whenever a client of the old one could go wrong. It then answers each request in turn,
// and ends when its input does. A request is
//
//	{"id":7, "op":"set", "arguments":{"handle":3, "property":"pose"},
//	 "arrays":{"values":{"offset":0, "size":128}}}
//
// The reply has the same id, and either "error" or the fields of [reply]. An error leaves
// the server usable. The table [operations] lists the requests.
//
// Arrays, whether read or filled, are in a file that both processes map. The client lays it
// out, and makes it longer when it must. Offsets and sizes are in bytes, and numbers have the
// machine's byte order. The first dimension of an array is the copy of the scene. Matrices
// are row by row, colours are linear, and a camera's coordinates are OpenCV's.
//
// A handle names a body, link, light, camera or lidar, in all the copies at once. Handle 0
// stands for the scene's surroundings.
package batch
