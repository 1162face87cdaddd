package fedpro

import "fmt"

// The names and numbers here, like the fields in the rest of the front end, are
// "Reprinted with permission from IEEE 1516.1(TM)-2025".

// Service is the number of a call.
type Service int

// String returns the standard's name for it.
func (s Service) String() string {
	if s < 1 || int(s) >= len(serviceNames) {
		return fmt.Sprint("service ", int(s))
	}
	return serviceNames[s]
}

// Callback is the number of a call the other way.
type Callback int

// The callbacks that are sent.
const (
	ConnectionLost                            Callback = 1
	SynchronizationPointRegistrationSucceeded Callback = 6
	SynchronizationPointRegistrationFailed    Callback = 7
	AnnounceSynchronizationPoint              Callback = 8
	FederationSynchronized                    Callback = 9
	ObjectInstanceNameReservationSucceeded    Callback = 26
	ObjectInstanceNameReservationFailed       Callback = 27
	DiscoverObjectInstance                    Callback = 30
	ReflectAttributeValuesWithTime            Callback = 32
	ReceiveInteractionWithTime                Callback = 34
	TimeRegulationEnabled                     Callback = 58
	TimeConstrainedEnabled                    Callback = 59
	TimeAdvanceGrant                          Callback = 61
)

var serviceNames = [...]string{
	1: "connect", "connectWithCredentials", "connectWithConfiguration", "connectWithConfigurationAndCredentials", "disconnect",
	6: "createFederationExecution", "createFederationExecutionWithTime", "createFederationExecutionWithModules",
	9: "createFederationExecutionWithModulesAndTime", "createFederationExecutionWithMIM", "createFederationExecutionWithMIMAndTime",
	12: "destroyFederationExecution", "listFederationExecutions", "listFederationExecutionMembers", "joinFederationExecution",
	16: "joinFederationExecutionWithModules", "joinFederationExecutionWithName", "joinFederationExecutionWithNameAndModules",
	19: "resignFederationExecution", "registerFederationSynchronizationPoint", "registerFederationSynchronizationPointWithSet",
	22: "synchronizationPointAchieved", "requestFederationSave", "requestFederationSaveWithTime", "federateSaveBegun", "federateSaveComplete",
	27: "federateSaveNotComplete", "abortFederationSave", "queryFederationSaveStatus", "requestFederationRestore", "federateRestoreComplete",
	32: "federateRestoreNotComplete", "abortFederationRestore", "queryFederationRestoreStatus", "publishObjectClassAttributes",
	36: "unpublishObjectClass", "unpublishObjectClassAttributes", "publishInteractionClass", "unpublishInteractionClass",
	40: "publishObjectClassDirectedInteractions", "unpublishObjectClassDirectedInteractions", "unpublishObjectClassDirectedInteractionsWithSet",
	43: "subscribeObjectClassAttributes", "subscribeObjectClassAttributesWithRate", "subscribeObjectClassAttributesPassively",
	46: "subscribeObjectClassAttributesPassivelyWithRate", "unsubscribeObjectClass", "unsubscribeObjectClassAttributes",
	49: "subscribeInteractionClass", "subscribeInteractionClassPassively", "unsubscribeInteractionClass",
	52: "subscribeObjectClassDirectedInteractions", "subscribeObjectClassDirectedInteractionsUniversally",
	54: "unsubscribeObjectClassDirectedInteractions", "unsubscribeObjectClassDirectedInteractionsWithSet", "reserveObjectInstanceName",
	57: "releaseObjectInstanceName", "reserveMultipleObjectInstanceNames", "releaseMultipleObjectInstanceNames", "registerObjectInstance",
	61: "registerObjectInstanceWithName", "updateAttributeValues", "updateAttributeValuesWithTime", "sendInteraction",
	65: "sendInteractionWithTime", "sendDirectedInteraction", "sendDirectedInteractionWithTime", "deleteObjectInstance",
	69: "deleteObjectInstanceWithTime", "localDeleteObjectInstance", "requestInstanceAttributeValueUpdate", "requestClassAttributeValueUpdate",
	73: "requestAttributeTransportationTypeChange", "changeDefaultAttributeTransportationType", "queryAttributeTransportationType",
	76: "requestInteractionTransportationTypeChange", "queryInteractionTransportationType", "unconditionalAttributeOwnershipDivestiture",
	79: "negotiatedAttributeOwnershipDivestiture", "confirmDivestiture", "attributeOwnershipAcquisition",
	82: "attributeOwnershipAcquisitionIfAvailable", "attributeOwnershipReleaseDenied", "attributeOwnershipDivestitureIfWanted",
	85: "cancelNegotiatedAttributeOwnershipDivestiture", "cancelAttributeOwnershipAcquisition", "queryAttributeOwnership",
	88: "isAttributeOwnedByFederate", "enableTimeRegulation", "disableTimeRegulation", "enableTimeConstrained", "disableTimeConstrained",
	93: "timeAdvanceRequest", "timeAdvanceRequestAvailable", "nextMessageRequest", "nextMessageRequestAvailable", "flushQueueRequest",
	98: "enableAsynchronousDelivery", "disableAsynchronousDelivery", "queryGALT", "queryLogicalTime", "queryLITS", "modifyLookahead",
	104: "queryLookahead", "retract", "changeAttributeOrderType", "changeDefaultAttributeOrderType", "changeInteractionOrderType",
	109: "createRegion", "commitRegionModifications", "deleteRegion", "registerObjectInstanceWithRegions",
	113: "registerObjectInstanceWithNameAndRegions", "associateRegionsForUpdates", "unassociateRegionsForUpdates",
	116: "subscribeObjectClassAttributesWithRegions", "subscribeObjectClassAttributesWithRegionsAndRate",
	118: "unsubscribeObjectClassAttributesWithRegions", "subscribeInteractionClassWithRegions", "unsubscribeInteractionClassWithRegions",
	121: "sendInteractionWithRegions", "sendInteractionWithRegionsAndTime", "requestAttributeValueUpdateWithRegions", "getFederateHandle",
	125: "getFederateName", "getObjectClassHandle", "getObjectClassName", "getKnownObjectClassHandle", "getObjectInstanceHandle",
	130: "getObjectInstanceName", "getAttributeHandle", "getAttributeName", "getUpdateRateValue", "getUpdateRateValueForAttribute",
	135: "getInteractionClassHandle", "getInteractionClassName", "getParameterHandle", "getParameterName", "getOrderType", "getOrderName",
	141: "getTransportationTypeHandle", "getTransportationTypeName", "getAvailableDimensionsForObjectClass",
	144: "getAvailableDimensionsForInteractionClass", "getDimensionHandle", "getDimensionName", "getDimensionUpperBound",
	148: "getDimensionHandleSet", "getRangeBounds", "setRangeBounds", "normalizeServiceGroup", "normalizeFederateHandle",
	153: "normalizeObjectClassHandle", "normalizeInteractionClassHandle", "normalizeObjectInstanceHandle",
	156: "getObjectClassRelevanceAdvisorySwitch", "setObjectClassRelevanceAdvisorySwitch", "getAttributeRelevanceAdvisorySwitch",
	159: "setAttributeRelevanceAdvisorySwitch", "getAttributeScopeAdvisorySwitch", "setAttributeScopeAdvisorySwitch",
	162: "getInteractionRelevanceAdvisorySwitch", "setInteractionRelevanceAdvisorySwitch", "getConveyRegionDesignatorSetsSwitch",
	165: "setConveyRegionDesignatorSetsSwitch", "getAutomaticResignDirective", "setAutomaticResignDirective", "getServiceReportingSwitch",
	169: "setServiceReportingSwitch", "getExceptionReportingSwitch", "setExceptionReportingSwitch", "getSendServiceReportsToFileSwitch",
	173: "setSendServiceReportsToFileSwitch", "getAutoProvideSwitch", "getDelaySubscriptionEvaluationSwitch",
	176: "getAdvisoriesUseKnownClassSwitch", "getAllowRelaxedDDMSwitch", "getNonRegulatedGrantSwitch",
}
