// Package explain derives one close step by step, and traces each input to its event.
package explain
