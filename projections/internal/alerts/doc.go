// Package alerts finds what a rulebook asks someone to act on, and recent data that looks wrong.
package alerts
