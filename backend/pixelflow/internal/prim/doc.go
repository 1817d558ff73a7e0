// Package prim runs primitives that are written in pfman.
//
// One call of a primitive is a record: its arguments, then the interpolation_data of
// each point. A [Binding] fills records from a GeoSet.
//
// A primitive that subdivides runs with a record in each lane, in an [Expander]. Its own
// calls become records in turn, until only triangles and direct primitives are left.
//
// A direct primitive runs with a pixel in each lane, in code that a [Tracer] writes: once
// to find its depth, and again, where it is seen, for its normal and other values.
//
// [Bounds] and [Intersect] answer the scene graph's queries with the same code.
package prim
