package queue

// Stretch sums up some packets that arrived one after another. A run is cut into
// stretches of 16 packets times the least power of two that makes at most 128, of
// which the last may be short. Times are in seconds.
type Stretch struct {
	// Packets and Bytes arrived. A truncated packet is both admitted and dropped.
	Packets, Bytes, Admitted, Dropped, DroppedBytes int64
	// Duration ends at the last arrival, of any class. It starts where the previous
	// stretch ended, or at the first arrival.
	Duration float64
	// Wait and Service are sums over the admitted packets, and WaitMax is their longest wait.
	Wait, Service, WaitMax float64
	// ByteSojourn is the sum of each packet's bytes times its time in the system.
	ByteSojourn float64
}
