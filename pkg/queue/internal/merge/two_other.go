//go:build !amd64

package merge

func (q *Queue) sendTwo(bool) bool { return false }
