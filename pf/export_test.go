package pf

import "unsafe"

// SpendIDs makes s as it is once it has given out nearly all the automatic IDs.
func (s *Scene) SpendIDs() { s.lastID = lastIDBeforeReuse }

// NumLinks returns the number of parents, living or not, that a shared node lists.
func NumLinks(n Node) int { return len(n.base().parents.shared.links) }

// RecordSize is the size of a record in bytes.
const RecordSize = unsafe.Sizeof(record{})
