package sidecar

import "context"

type poolKey struct{}

// WithPool returns a context whose loads take the images in their side files from a pool,
// as the tiles of one tileset do.
func WithPool(ctx context.Context, pool *Pool) context.Context {
	return context.WithValue(ctx, poolKey{}, pool)
}

// PoolOf returns the pool that [WithPool] gave a context, or nil.
func PoolOf(ctx context.Context) *Pool {
	pool, _ := ctx.Value(poolKey{}).(*Pool)
	return pool
}
