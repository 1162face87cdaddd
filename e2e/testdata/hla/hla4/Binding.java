import hla.rti1516_2025.AttributeHandleValueMap;
import hla.rti1516_2025.CallbackModel;
import hla.rti1516_2025.FederateHandle;
import hla.rti1516_2025.InteractionClassHandle;
import hla.rti1516_2025.MessageRetractionHandle;
import hla.rti1516_2025.NullFederateAmbassador;
import hla.rti1516_2025.ObjectInstanceHandle;
import hla.rti1516_2025.OrderType;
import hla.rti1516_2025.ParameterHandleValueMap;
import hla.rti1516_2025.RTIambassador;
import hla.rti1516_2025.RegionHandleSet;
import hla.rti1516_2025.RtiConfiguration;
import hla.rti1516_2025.TransportationTypeHandle;
import hla.rti1516_2025.auth.HLAplainTextPassword;
import hla.rti1516_2025.exceptions.RTIexception;
import hla.rti1516_2025.time.LogicalTime;
import java.io.File;

/** The calls and callbacks that IEEE 1516-2025 spells in its own way. */
abstract class Binding extends NullFederateAmbassador {
  abstract void deliver(Object subject, Iterable<byte[]> values, byte[] tag, Object time);

  void connect(RTIambassador rti, String address, String password) throws RTIexception {
    var configuration = RtiConfiguration.createConfiguration().withRtiAddress(address);
    rti.connect(this, CallbackModel.HLA_EVOKED, configuration, new HLAplainTextPassword(password));
  }

  void create(RTIambassador rti, String name, File fom, String time) throws RTIexception {
    rti.createFederationExecution(name, new String[] {fom.getPath()}, time);
  }

  @Override
  public void receiveInteraction(InteractionClassHandle interaction, ParameterHandleValueMap values,
      byte[] tag, TransportationTypeHandle transport, FederateHandle producer,
      RegionHandleSet regions, LogicalTime<?, ?> time, OrderType sent, OrderType received,
      MessageRetractionHandle retraction) {
    deliver(interaction, values.values(), tag, time);
  }

  @Override
  public void reflectAttributeValues(ObjectInstanceHandle instance, AttributeHandleValueMap values,
      byte[] tag, TransportationTypeHandle transport, FederateHandle producer,
      RegionHandleSet regions, LogicalTime<?, ?> time, OrderType sent, OrderType received,
      MessageRetractionHandle retraction) {
    deliver(instance, values.values(), tag, time);
  }
}
