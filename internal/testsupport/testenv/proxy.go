package testenv

import (
	"net"
	"net/url"
	"sync"
	"testing"
)

// A Proxy stands on loopback between a test's client and its server, as a network or a virtual address does.
type Proxy struct {
	URL string // the server's, with the proxy's address

	tb               testing.TB
	mu               sync.Mutex
	resumed          *sync.Cond
	server           string
	silent, refusing bool
	conns            []net.Conn
}

// NewProxy starts one for the server at a URL. It ends with the test.
func NewProxy(tb testing.TB, serverURL string) *Proxy {
	tb.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	check(tb, err)
	u := parseURL(tb, serverURL)
	p := &Proxy{tb: tb, server: u.Host}
	u.Host = listener.Addr().String()
	p.URL, p.resumed = u.String(), sync.NewCond(&p.mu)
	tb.Cleanup(func() {
		listener.Close()
		p.Switch(serverURL)
		p.Silence(false)
	})
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			p.join(client)
		}
	}()
	return p
}

// Silence holds back, or lets through again, all that either side sends. No connection is closed.
func (p *Proxy) Silence(silent bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.silent = silent
	p.resumed.Broadcast()
}

// Switch breaks every connection, and takes new ones to another server.
func (p *Proxy) Switch(serverURL string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, conn := range p.conns {
		conn.Close()
	}
	p.server, p.conns = parseURL(p.tb, serverURL).Host, nil
}

// Refuse closes each new connection at once, as if the server were not up.
func (p *Proxy) Refuse() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.refusing = true
}

func (p *Proxy) join(client net.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.refusing {
		client.Close()
		return
	}
	server, err := new(net.Dialer).DialContext(p.tb.Context(), "tcp", p.server)
	if err != nil {
		client.Close()
		return
	}
	p.conns = append(p.conns, client, server)
	go p.carry(client, server)
	go p.carry(server, client)
}

func (p *Proxy) carry(from, to net.Conn) {
	defer to.Close()
	for buffer := make([]byte, 32<<10); ; {
		n, err := from.Read(buffer)
		p.mu.Lock()
		for p.silent {
			p.resumed.Wait()
		}
		p.mu.Unlock()
		if _, writeErr := to.Write(buffer[:n]); err != nil || writeErr != nil {
			return
		}
	}
}

func parseURL(tb testing.TB, text string) *url.URL {
	tb.Helper()
	u, err := url.Parse(text)
	check(tb, err)
	return u
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
