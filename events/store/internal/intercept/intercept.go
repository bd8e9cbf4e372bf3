// Package intercept lets the simulator stand between a log and its database, to make any call fail.
package intercept

import (
	"context"
	"database/sql/driver"
)

// A Wrapper returns the connection to use in place of a real one.
type Wrapper func(driver.Conn) driver.Conn

type key struct{}

// With returns a context that has every connection wrapped, of a SQLite log that is opened with it.
func With(ctx context.Context, wrap Wrapper) context.Context {
	return context.WithValue(ctx, key{}, wrap)
}

// Connector returns the connector for a data source, with the context's Wrapper if it has one.
func Connector(ctx context.Context, d driver.Driver, source string) driver.Connector {
	wrap, _ := ctx.Value(key{}).(Wrapper)
	return connector{d, source, wrap}
}

type connector struct {
	driver driver.Driver
	source string
	wrap   Wrapper
}

func (c connector) Driver() driver.Driver { return c.driver }

func (c connector) Connect(context.Context) (driver.Conn, error) {
	conn, err := c.driver.Open(c.source)
	if err != nil || c.wrap == nil {
		return conn, err
	}
	return c.wrap(conn), nil
}
