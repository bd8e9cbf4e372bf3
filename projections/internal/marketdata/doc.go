// Package marketdata reads the log as it was known at one position: reference data, the calendar, and each
// day's trades, orders and stated prices after exclusions and corrections. It calculates no index.
package marketdata
