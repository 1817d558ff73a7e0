package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"os"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster"
)

var serveCommand = cli.Command{
	Name:    "serve",
	Usage:   "[-listen HOST:PORT] [flags]",
	Summary: "Runs a NATS server for nodes and their clients to meet at.",
	About: `It prints its URL, and runs until it is interrupted. To listen beyond loopback it needs a token, or a user and
		password. Any nats-server with JetStream does as well.`,
	Examples: []string{"serve", "serve -listen 0.0.0.0:4222 -token SECRET"},
	Setup: func(f *cli.Flags) cli.Action {
		config := cluster.ServerConfig{Listen: "127.0.0.1:4222"}
		var cert, key string
		f.Section("Server")
		f.String(&config.Listen, "listen", "HOST:PORT", "where to listen; port 0 is any that is free")
		f.String(&config.Token, "token", "TOKEN", "what clients must know; by default $"+tokenVariable)
		f.String(&config.User, "user", "NAME", "a user, in place of a token")
		f.String(&config.Password, "password", "PASSWORD", "that user's password, or its bcrypt hash")
		f.String(&cert, "tls-cert", "FILE", "a certificate, to require TLS")
		f.String(&key, "tls-key", "FILE", "its key")
		return func(ctx context.Context, args []string) error {
			if len(args) > 0 || (cert == "") != (key == "") {
				return cli.Usagef("serve takes no files, and -tls-cert only with -tls-key")
			}
			if config.User == "" {
				config.Token = cmp.Or(config.Token, os.Getenv(tokenVariable))
			}
			if cert != "" {
				pair, err := tls.LoadX509KeyPair(cert, key)
				if err != nil {
					return err
				}
				config.TLS = &tls.Config{Certificates: []tls.Certificate{pair}}
			}
			server, err := cluster.StartServer(config)
			if err != nil {
				return err
			}
			_, err = fmt.Fprintln(f.Stdout, server.URL())
			if err == nil {
				<-ctx.Done()
			}
			return errors.Join(err, server.Close())
		}
	},
}
