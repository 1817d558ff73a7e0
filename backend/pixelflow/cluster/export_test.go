package cluster

// QueueName is for a test that takes calls from the work queue.
var QueueName = queueName

// SetSplit lets tests use one cluster with each split.
func (r *Renderer) SetSplit(s Split) { r.split = s }
