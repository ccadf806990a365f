//go:build !amd64

package merge

func (q *Queue) sendTwo() bool { return false }
