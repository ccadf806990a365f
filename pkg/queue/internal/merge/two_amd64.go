package merge

// sendTwo is byPriority for two lines, and reports that it ran. In Go the loop
// needs more registers than there are, and takes twice the instructions.
func (q *Queue) sendTwo() bool {
	sendTwo(q)
	return true
}

//go:noescape
func sendTwo(q *Queue)
