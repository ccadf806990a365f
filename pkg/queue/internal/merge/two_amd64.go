package merge

// sendTwo is ByFinish or ByPriority for two lines, and reports that it ran. In Go the loop
// needs more registers than there are, and takes twice the instructions.
func (q *Queue) sendTwo(byFinish bool) bool {
	sendTwo(q, byFinish)
	return true
}

//go:noescape
func sendTwo(q *Queue, byFinish bool)
