// Package history gives an index's closes and how they stand with the public, and knows where a replay
// may resume.
package history
