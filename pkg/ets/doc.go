// Package ets is the Entity Transfer Specification on NATS: typed entities,
// the subjects that they travel on, and the message that carries one.
//
// A program that only watches a federation needs nothing else: subscribe to
// a level of the hierarchy under [Root] and call [Transfer.Decode].
package ets
