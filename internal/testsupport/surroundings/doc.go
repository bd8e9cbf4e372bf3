// Package surroundings has only tests. They run the program as its own process, among real servers on
// loopback, and hold it to two rules: no wait without a deadline, and no lasting failure with a healthy face.
package surroundings
