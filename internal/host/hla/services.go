package hla

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/host/hla/fedpro"
)

// exception is the answer to a call that has changed nothing. Unlike a gateway's error, it does not fail the run.
type exception struct{ name, details string }

func (e exception) Error() string { return e.name + ": " + e.details }

func throw(name, format string, args ...any) error {
	return exception{name, fmt.Sprintf(format, args...)}
}

const internalError = "RTIinternalError"

// refuse is for what the standard allows and Tandem does not, so that no other exception fits.
func refuse(format string, args ...any) error { return throw(internalError, format, args...) }

type message = fedpro.Message

// connectionServices are those that a client may use without having joined.
var connectionServices = map[string]func(*connection, message) (message, error){
	"connect":                                func(c *connection, _ message) (message, error) { return c.connect(nil, nil) },
	"connectWithCredentials":                 func(c *connection, m message) (message, error) { return c.connect(nil, m.Part(1)) },
	"connectWithConfiguration":               func(c *connection, m message) (message, error) { return c.connect(m.Part(1), nil) },
	"connectWithConfigurationAndCredentials": func(c *connection, m message) (message, error) { return c.connect(m.Part(1), m.Part(2)) },
	"disconnect":                             (*connection).disconnect,

	"createFederationExecution":                   createWithTimeIn(0),
	"createFederationExecutionWithTime":           createWithTimeIn(3),
	"createFederationExecutionWithModules":        createWithTimeIn(0),
	"createFederationExecutionWithModulesAndTime": createWithTimeIn(3),
	"createFederationExecutionWithMIM":            createWithTimeIn(0),
	"createFederationExecutionWithMIMAndTime":     createWithTimeIn(4),
	"destroyFederationExecution":                  (*connection).destroy,

	"joinFederationExecution":                   func(c *connection, _ message) (message, error) { return c.join("") },
	"joinFederationExecutionWithModules":        func(c *connection, _ message) (message, error) { return c.join("") },
	"joinFederationExecutionWithName":           func(c *connection, m message) (message, error) { return c.join(m.Text(1)) },
	"joinFederationExecutionWithNameAndModules": func(c *connection, m message) (message, error) { return c.join(m.Text(1)) },
}

func createWithTimeIn(field int) func(*connection, message) (message, error) {
	return func(c *connection, m message) (message, error) {
		if field == 0 {
			return nil, c.create("")
		}
		return nil, c.create(m.Text(field))
	}
}

type service func(*federate, message) (message, error)

// federateServices are the rest. docs/hla.md lists both, and a test holds it to them.
var federateServices = map[string]service{
	"resignFederationExecution": (*federate).resign,

	"registerFederationSynchronizationPoint":        (*federate).registerPoint,
	"registerFederationSynchronizationPointWithSet": (*federate).registerPoint,
	"synchronizationPointAchieved":                  (*federate).achievePoint,

	"publishInteractionClass":            declaring(interactions, publish),
	"unpublishInteractionClass":          declaring(interactions, unpublish),
	"subscribeInteractionClass":          declaring(interactions, subscribe),
	"subscribeInteractionClassPassively": declaring(interactions, subscribe),
	"unsubscribeInteractionClass":        declaring(interactions, unsubscribe),

	"publishObjectClassAttributes":            ofAttributes(declaring(objects, publish)),
	"unpublishObjectClass":                    declaring(objects, unpublish),
	"unpublishObjectClassAttributes":          ofAttributes(declaring(objects, unpublish)),
	"subscribeObjectClassAttributes":          ofAttributes(declaring(objects, subscribe)),
	"subscribeObjectClassAttributesPassively": ofAttributes(declaring(objects, subscribe)),
	"unsubscribeObjectClass":                  declaring(objects, unsubscribe),
	"unsubscribeObjectClassAttributes":        ofAttributes(declaring(objects, unsubscribe)),

	"reserveObjectInstanceName":      (*federate).reserveName,
	"registerObjectInstance":         (*federate).registerInstance,
	"registerObjectInstanceWithName": (*federate).registerNamedInstance,
	"updateAttributeValuesWithTime":  (*federate).update,
	"sendInteractionWithTime":        (*federate).send,

	"enableTimeRegulation":        (*federate).enableRegulation,
	"enableTimeConstrained":       (*federate).enableConstrained,
	"timeAdvanceRequest":          advancing(request{}),
	"timeAdvanceRequestAvailable": advancing(request{available: true}),
	"nextMessageRequest":          advancing(request{byMessage: true}),
	"nextMessageRequestAvailable": advancing(request{byMessage: true, available: true}),
	"enableAsynchronousDelivery":  asynchronousDelivery(true, "AsynchronousDeliveryAlreadyEnabled"),
	"disableAsynchronousDelivery": asynchronousDelivery(false, "AsynchronousDeliveryAlreadyDisabled"),
	"queryLogicalTime":            func(f *federate, _ message) (message, error) { return f.time.now.addTo(nil, 1), nil },
	"modifyLookahead":             func(f *federate, m message) (message, error) { return nil, f.time.modifyLookahead(m) },
	"queryLookahead":              func(f *federate, _ message) (message, error) { return f.time.queryLookahead() },

	"getFederateHandle":         (*federate).federateHandle,
	"getFederateName":           (*federate).federateName,
	"getObjectClassHandle":      lookingUp(objects, (*hierarchy).classHandle),
	"getObjectClassName":        lookingUp(objects, (*hierarchy).className),
	"getAttributeHandle":        lookingUp(objects, (*hierarchy).memberHandle),
	"getAttributeName":          lookingUp(objects, (*hierarchy).memberName),
	"getInteractionClassHandle": lookingUp(interactions, (*hierarchy).classHandle),
	"getInteractionClassName":   lookingUp(interactions, (*hierarchy).className),
	"getParameterHandle":        lookingUp(interactions, (*hierarchy).memberHandle),
	"getParameterName":          lookingUp(interactions, (*hierarchy).memberName),
	"getKnownObjectClassHandle": (*federate).instanceClass,
	"getObjectInstanceHandle":   (*federate).instanceHandle,
	"getObjectInstanceName":     (*federate).instanceName,
}

func objects(s *som) *hierarchy      { return &s.objects }
func interactions(s *som) *hierarchy { return &s.interactions }

func notServed(service fedpro.Service) error {
	switch name := service.String(); name {
	case "sendInteraction", "updateAttributeValues":
		return refuse("Tandem does not serve %s without a time; give it a time stamp", name)
	default:
		return refuse("Tandem does not serve %s", name)
	}
}
