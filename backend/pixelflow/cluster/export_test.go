package cluster

// ProcessTime is for the benchmark.
var ProcessTime = processTime
