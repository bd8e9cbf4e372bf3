// Package review holds a rulebook's criteria against every candidate for an index, and proposes a basket.
package review
